"""What is learnt about suppliers from past purchase orders."""

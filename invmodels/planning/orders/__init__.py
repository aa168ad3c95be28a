"""From the levels and the stock to today's orders and the coming year's."""

"""The exact method: what a policy really does when demand comes in lumps and is never negative."""

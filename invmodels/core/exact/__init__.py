"""The exact method: what a policy does when demand comes in lumps and is never negative."""

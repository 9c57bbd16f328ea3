"""What is written and explained of an inventory."""

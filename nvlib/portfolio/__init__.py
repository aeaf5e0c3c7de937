"""Many products, ordered together."""

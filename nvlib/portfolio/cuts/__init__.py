"""The fast solver for scenarios: cutting planes that bend with each product."""

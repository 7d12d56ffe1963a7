"""Seeded generators of models. Those of small ones also check a solve against brute force."""

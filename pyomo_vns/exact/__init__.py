"""Proofs: the searches that can lower the bound."""

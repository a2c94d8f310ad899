"""The papers' pitch estimators, and the follower of a held note."""

"""The models on offer, and how a user's file becomes one."""

"""The mathematics alone. It knows nothing of HTTP, caches, settings or terminals."""

"""What stands between the mathematics and its users: settings, models on offer, scenarios, queues and the cache."""

"""The mathematics and the engine. No web code is imported here."""

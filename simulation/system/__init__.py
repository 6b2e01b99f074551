"""A model's mathematics without its words: typed terms, traits, and which methods accept them."""

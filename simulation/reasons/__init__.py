"""Every reason why a value is undefined or a claim has its verdict, named once, with its words. A file is a topic."""

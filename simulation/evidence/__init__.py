"""Claims against simulation. `docs/methods/evidence.md` gives the rules and their reasons."""

"""Claims against simulation. `docs/evidence.md` gives the rules and their reasons."""

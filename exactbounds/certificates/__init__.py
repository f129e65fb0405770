"""Writing certificates, and checking them. ``check.py`` shares no code with the rest of the library."""

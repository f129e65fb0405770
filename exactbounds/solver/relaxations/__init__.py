"""Methods that give dual bounds, one file or folder for each."""

"""The measure of each shape. ``uniform`` gives its moments, from which ``integrate`` and ``moment_table`` work."""

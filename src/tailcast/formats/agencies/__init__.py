"""The layouts of weather and river agencies: one file each, listed in catalogue.py."""

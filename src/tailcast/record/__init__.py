"""What readers make and events take: values in slabs, a time axis, sites, units and notes."""

"""The glass: the physical effects that turn drive codes into light."""

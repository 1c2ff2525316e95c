"""Live shallow water on a staggered grid, with waterfalls, spray and foam."""

"""What people see: lines, panels and drawings."""

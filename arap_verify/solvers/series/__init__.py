"""The search for systems with no free rate that are series, of subsystems or of nested modules."""

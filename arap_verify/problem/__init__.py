"""Instances, designs, system structure, and the floating-point evaluation of Eqs. 9-16."""

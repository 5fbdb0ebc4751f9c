"""Printed designs: their options, the box of rates that their digits allow, and the figures recomputed over it."""

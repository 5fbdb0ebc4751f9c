"""The Pyomo models, one named component per equation."""

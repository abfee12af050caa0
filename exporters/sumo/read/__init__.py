"""SUMO's nets and programs, and the safety rules that a program implies."""

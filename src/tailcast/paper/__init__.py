"""The paper's own parts: the stand-in, the theory, the simulation, Table 1 and the 17 figures."""

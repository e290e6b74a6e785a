"""Virtual hardware: the clock, sensors and pins that a simulated belt sees."""

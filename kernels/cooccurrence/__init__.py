"""New grain from tables of which shades occur together, after Endo, Yamada and Tokunaga (E-TFMCM)."""

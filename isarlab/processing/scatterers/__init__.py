"""Point scatterers, found more finely than a Fourier image resolves them."""

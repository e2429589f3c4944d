"""Range alignment: puts the envelope of every pulse in the same cells."""

"""The reduced-order model: an autoencoder with a latent Poincare map."""

# One future touchdown.

uint8 foot        # As in PreImpactState
float64[] latent  # The latent state
float64[] state   # The decoded pre-impact state, in that touchdown's own section frame

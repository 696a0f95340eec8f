"""The optimal alignment of one pair under affine gaps."""

"""References from 3D structures: files to chains to pairs aligned by TM-align."""

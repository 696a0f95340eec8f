"""Files and foreign objects, in and out."""

"""Percent flicker, flicker index, SVM and JEITA, of an emulated panel or of a sensor's trace."""

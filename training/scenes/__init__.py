"""The notes, noises and tone that both networks' scenes are made of."""

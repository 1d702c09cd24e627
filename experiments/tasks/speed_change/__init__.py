"""The speed-change task that both Lee & Maunsell studies used."""

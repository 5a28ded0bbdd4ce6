"""Weather from PVGIS and NASA POWER. Their replies are read as stations with an open horizon."""

"""What clients ask of an estimate: sectors, cordons, junctions, corridors and totals by road."""

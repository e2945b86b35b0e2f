"""Shows an analysis to people: the page, its plots and the spreadsheets."""

"""What all the plots share: panels, colours, legends and text."""

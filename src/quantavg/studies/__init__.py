"""What each paper ran: data, methods, protocol, exhibits and claims."""

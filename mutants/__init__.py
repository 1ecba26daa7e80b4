"""Plants one-token faults in binenc, one at a time, and lists each that gets a wrong number confirmed."""

"""What a dispatch is: scenario, packed fleet, audit and result."""

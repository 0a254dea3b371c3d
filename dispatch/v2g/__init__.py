"""When a car should charge and sell, once wear is paid for."""

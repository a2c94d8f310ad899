"""When might a note have begun?"""

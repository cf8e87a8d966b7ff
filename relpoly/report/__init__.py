"""An operator's questions about one network, and the page that answers them.

``study`` states the questions, ``findings`` and ``outages`` answer them, ``parts`` shares out the
time, and ``page`` writes the answers out. The command is the only way in: nothing here is public.
"""

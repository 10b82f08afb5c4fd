; expect trap
(project (inject #t Boolean) Integer)

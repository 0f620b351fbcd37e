"""The pages, by subject. Each page is a module with a `show` function, which `dashboards.frame` lists."""

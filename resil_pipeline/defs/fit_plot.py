def fit_plot(database: object) -> str:
    return ""

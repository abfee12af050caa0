"""What all formats need: safe XML, tables, and the result of an import."""

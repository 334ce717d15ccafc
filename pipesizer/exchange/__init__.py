"""Line lists, workbooks and PDFs, in and out."""

function varargout = dbstop(varargin)
% Takes the place of the built-in function, which would prompt for ever.
  error('resolvent:noInput', 'dbstop needs a person at a terminal, and an engine has none.');
end
